import json

import pytest


@pytest.fixture
def sheet(tmp_path):
    """Writes rows, with " / " between them, as a file."""

    def sheet(text, name="sheet.csv"):
        path = tmp_path / name
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return path

    return sheet


@pytest.fixture
def advised(cli):
    """The JSON of `pooltest next`, if it succeeds, with its standard error under "said"."""

    def advised(roster, *more):
        setting = "--budget", 6, "--max-pool", 6, "--method", "greedy_dynamic", "--json"
        outcome = cli("next", roster, *setting, *more)
        return (json.loads(outcome.out) if outcome.status == 0 else {}) | {"said": outcome.err}

    return advised
