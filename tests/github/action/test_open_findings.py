from quorum_review.github.action.open_findings import read_open_findings
from quorum_review.job import Options
from quorum_review.render.formats import render
from support.shop import LIMIT, MENDED, PATH, PRICE


def test_a_reader_gets_the_ids_and_links_of_the_actions_report_and_writes_nothing(shop):
    world = shop(PRICE, LIMIT)
    first = {finding["title"]: finding for finding in world.open().report["findings"]}
    second = world.push({PATH: MENDED}).report
    assert {finding["state"] for finding in first.values()} == {"new"}
    assert [(f["id"], f["state"]) for f in (*second["findings"], *second["fixed"])] == [
        (first[LIMIT.title]["id"], "open"),
        (first[PRICE.title]["id"], "fixed"),
    ]

    environ, summary, calls = world.hub.environment() | world.keys, world.summary, len(world.prompts)
    url = f"{environ['GITHUB_SERVER_URL']}/{environ['GITHUB_REPOSITORY']}/pull/{world.pull.number}"
    options = Options(environ={**environ, "GITHUB_TOKEN": world.hub.token})
    report = read_open_findings(url, options)
    [finding] = report.findings
    assert (finding.id, finding.place.quote.strip()) == (first[LIMIT.title]["id"], LIMIT.evidence)
    assert finding.thread_url == first[LIMIT.title]["thread_url"]
    for form in ("markdown", "sarif"):
        assert finding.id in render(report, form)
        assert finding.thread_url in render(report, form)
    assert (report.status, world.summary, len(world.prompts)) == ("complete", summary, calls)
    assert "--bot" in read_open_findings(url, options, "another").notes[0]


def test_a_dismissed_finding_is_listed_with_who_dismissed_it(shop):
    world = shop(PRICE)
    world.open()
    world.pull.threads[0].resolve("maintainer")
    environ = world.hub.environment() | {"GITHUB_TOKEN": world.hub.token}
    url = f"{environ['GITHUB_SERVER_URL']}/{environ['GITHUB_REPOSITORY']}/pull/{world.pull.number}"
    report = read_open_findings(url, Options(environ=environ))
    [item] = report.dismissed
    assert (report.findings, item.finding.title, item.reason) == ((), PRICE.title, "Resolved by maintainer.")
    [posted] = world.say("/review status").report["dismissed"]
    assert (posted["id"], posted["reason"]) == (item.finding.id, item.reason)
