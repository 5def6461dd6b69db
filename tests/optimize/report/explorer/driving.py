"""The explorer as its user works it."""

import shlex

import pandas as pd


class Explorer:
    def __init__(self, page, cli):
        self.page, self._cli = page, cli

    def box(self, side):
        return self.page.get_by_label(side, exact=True)

    def enter(self, side, text):
        """Type a limit, such as ``enter("mass ≤", "5")``."""
        self.box(side).fill(text)
        self.box(side).press("Enter")

    def add(self, name, sign, text):
        self.page.select_option("#other-name", name)
        self.page.get_by_role("button", name=sign, exact=True).click()
        self.enter(f"{name} {sign}", text)

    def text(self, selector):
        return self.page.text_content(selector)

    def rows(self, selector):
        """The texts of the cells in each of these table rows."""
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.locator(selector).evaluate_all(script)

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def download(self, which):
        with self.page.expect_download() as waiting:
            self.page.click(f"#download-{which}")
        return waiting.value

    def table(self, which="pareto"):
        return pd.read_csv(self.download(which).path())

    def trials(self, which="pareto"):
        return self.table(which)["trial"].tolist()

    def command(self, which="select"):
        return shlex.split(self.text(f"#{which}-command"))

    def selected(self):
        """What the page's own `select` command finds."""
        return self._cli(*self.command()[1:], "--json").json()

    def assert_agrees_with_select(self):
        found = self.selected()
        assert self.trials() == found["pareto"]
        assert self.text("#feasible-count") == f"{found['feasible']:,}"
        funnel = [[row[0].replace("\xa0", " "), *row[2:]] for row in self.rows("#funnel tr")[:-1]]
        assert funnel == [[_cell(value) for value in step.values()] for step in found["funnel"]]
        listed = [row[:2] for row in self.rows("#shortlist tbody tr:not(.prototype)")]
        assert listed == [
            [str(each["design"]["trial"]), "; ".join(each["why"])] for each in found["shortlist"]
        ]
        return found


def _cell(value):
    return "" if value is None else value if isinstance(value, str) else f"{value:,}"
