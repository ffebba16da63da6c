"""What a running notebook is doing, as told by the two files that its kernel adds lines to."""

import json
import time
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Status:
    """Where one notebook has got to."""

    name: str  # of its file, without the suffix
    title: str = ""
    section: str = "starting"  # the last heading that it passed
    cell: int = 0  # counting only cells of code
    cells: int = 0
    work: str = ""  # the label of its progress bar, while it has one
    share: float = 0.0  # of that work
    started: float = field(default_factory=time.monotonic)

    @property
    def heading(self) -> str:
        """Its number and title, such as "07 Beyond greedy"."""
        number, _, words = self.name.partition("_")
        return f"{number} {self.title or words.replace('_', ' ')}"

    @property
    def doing(self) -> str:
        """What it is doing now, in words."""
        return self.work or self.section


class Inbox:
    """The files that one kernel and its workers write to. Unlike a pipe, a file never blocks them.

    Parameters
    ----------
    folder
        A new folder to keep the files in.
    status
        What the reports are to keep up to date.
    """

    def __init__(self, folder: Path, status: Status) -> None:
        self.status = status
        self.reports = folder / "reports.jsonl"  # from `notices.report`
        self.output = folder / "output.txt"  # what bypasses the notebook, as a crash's message does
        self.bytes_read = {self.reports: 0, self.output: 0}
        self.reports.touch()
        self.output.touch()

    def read_reports(self) -> list[str]:
        """Bring the status up to date, and return the notices that are new."""
        notices = []
        for line in self._new_lines(self.reports):
            try:
                news = json.loads(line)
            except ValueError:
                continue  # on Windows, two processes can write over each other
            if "notice" in news:
                notices.append(news["notice"])
            else:
                vars(self.status).update(news)  # its keys are fields of `Status`
        return notices

    def read_output(self, ended: bool = False) -> list[str]:
        """The new lines of output. One without an ending waits for it, unless the kernel has `ended`."""
        return self._new_lines(self.output, ended)

    def _new_lines(self, path: Path, ended: bool = False) -> list[str]:
        with path.open("rb") as file:
            file.seek(self.bytes_read[path])
            new = file.read()
        if not ended:
            new = new[: new.rfind(b"\n") + 1]  # whole lines only
        self.bytes_read[path] += len(new)
        return new.decode("utf-8", "replace").splitlines()
