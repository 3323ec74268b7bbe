"""The paper's public data sets, known by the start of the SHA-256 of each unpacked file."""

from collections.abc import Mapping
from dataclasses import dataclass

from snf_core.analysis import Analysis, Data
from snf_core.examples import sample_data_folder

SCHOOL_PAGE = "https://sociopatterns.org/datasets/high-school-contact-and-friendship-networks/"
TWITCH_PAGE = "https://snap.stanford.edu/data/twitch-social-networks.html"


@dataclass(frozen=True)
class Published:
    """`analyses` maps a button's label to the name of one of the paper's analysis files."""

    title: str
    page: str
    edges: str
    nodes: str
    nodes_file: str
    analyses: Mapping[str, str]

    def has_nodes(self, digests: Mapping[str, str]) -> bool:
        return digests.get("nodes", "").startswith(self.nodes)


def _school(title: str, edges: str, analyses: Mapping[str, str]) -> Published:
    nodes = ("b960986186214d2d", "the students' metadata")
    return Published(f"SocioPatterns high-school {title}", SCHOOL_PAGE, edges, *nodes, analyses)


def _twitch(language: str, code: str, edges: str, nodes: str) -> Published:
    analyses = {"Run the paper's analysis": f"twitch_{code.lower()}"}
    title = f"{language} Twitch network"
    return Published(title, TWITCH_PAGE, edges, nodes, f"the {code} target file", analyses)


PUBLISHED = (
    _school(
        "contact network",
        "308989ec8db95ed0",
        {f"Run the paper's analysis, κ = {k}": f"school_contacts_{k}" for k in (1, 2, 3)},
    ),
    _school(
        "friendship network", "feee5e7e2870266f", {"Run the paper's analysis": "school_friendship"}
    ),
    _twitch("German", "DE", "54feaf3e3e70a485", "2188f58a093bb9db"),
    _twitch("English", "ENGB", "5ea4d7f7267454e9", "e9d51399878216d2"),
    _twitch("Spanish", "ES", "17801d2cc45fc490", "f843427bae582891"),
    _twitch("French", "FR", "9924263f7e8edaa7", "dd0a9e7ba565cbb9"),
    _twitch("Portuguese", "PTBR", "b72d93a3c8a82883", "ecba7d1287e72ae7"),
    _twitch("Russian", "RU", "fd307587a550289f", "db7617528355be99"),
)


def recognize(digests: Mapping[str, str]) -> Published | None:
    return next((p for p in PUBLISHED if digests.get("edges", "").startswith(p.edges)), None)


def paper_analysis(name: str, files: Data) -> Analysis:
    """One of the paper's analyses, on the user's copies of the files."""
    analysis = Analysis.load(sample_data_folder() / "paper" / f"{name}.toml")
    places = ("edges", "nodes", "sheet", "nodes_sheet")
    return analysis.updated(data={key: getattr(files, key) for key in places})
