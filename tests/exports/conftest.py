from dataclasses import replace

import pytest

from snf_core.analysis import Analysis
from snf_core.exports import Project
from snf_core.model import Model
from tests.exports.cases import write_case


@pytest.fixture(scope="package")
def project(tmp_path_factory):
    """A real run, whose files and one coefficient have names that any format could misread."""
    analysis = Analysis.load(write_case(tmp_path_factory.mktemp("case")))
    return replace(Project.gather(analysis), results=(Model(analysis).confidence_set(),))


@pytest.fixture
def result(project):
    return project.results[0]
