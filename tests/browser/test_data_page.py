from playwright.sync_api import expect

ODD_ID = "**x** <b>y</b> ![a](a.png) =1+1"
ODD_COLUMN = "=<i>_kind_</i>"


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_untidy_files_are_put_right_by_clicking_and_shown_as_typed(user):
    edges = f"Source;Target\nAnn;Bob\nBob;Ann\nBob;Cy\nCy;Cy\nCy;{ODD_ID}\n"
    nodes = f"Name;{ODD_COLUMN}\nAnn;<u>p</u>\nBob;q\nCy;q\nDi;\n"
    user.open("data")
    user.upload([file("people.csv", nodes), file("friends.csv", edges)])
    expect(user.keyed("problem")).to_contain_text(f'not in people.csv: "{ODD_ID}"')

    user.select("Rows with unknown ids", "Drop them", within=user.keyed("problem"))
    user.sees("4 nodes, 2 links")
    counts = user.keyed("load-report").get_by_test_id("stMetricValue")
    expect(counts).to_have_text(["4", "2", "1", "1", "0", "1", "1"])
    user.sees(f"Values are missing in {ODD_COLUMN} (1).")
    legend = user.keyed("figure-network").locator(".legend")
    expect(legend).to_contain_text(ODD_COLUMN)
    expect(legend).to_contain_text("<u>p</u>")
    assert not any(url.endswith("a.png") for url in user.requests)

    user.choose("Both directions")
    user.sees("4 nodes, 1 link")
    user.upload([file("broken.csv", "from,to\n")])
    user.sees("no rows of data")
    user.reload()
    user.click("Go back to it")
    expect(counts.nth(1)).to_have_text("1")


def test_the_school_files_lead_to_the_papers_analysis_in_one_click(user, real_data):
    names = ("HighSchool2013_metadata.txt", "HighSchool2013_friendship_network.csv.gz")
    user.open("data")
    user.upload([real_data / "thiers13" / name for name in names])
    user.sees("329 nodes, 406 links")
    expect(user.keyed("paper").get_by_role("link")).to_have_attribute(
        "href", "https://sociopatterns.org/datasets/high-school-contact-and-friendship-networks/"
    )
    user.click("Run the paper's analysis")
    user.sees("327 nodes, 406 links")
    user.sees("Result is current")
