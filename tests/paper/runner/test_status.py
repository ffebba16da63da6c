from pooltest.notices import report
from pooltest.paper.runner.status import Inbox, Status


def test_each_line_is_read_once_and_only_when_it_is_whole(tmp_path):
    inbox = Inbox(tmp_path, Status("07_beyond_greedy"))
    inbox.reports.write_text("damaged\n")
    report(inbox.reports, section="Lookahead", cell=2)
    report(inbox.reports, notice="compiling")
    inbox.output.write_bytes(b"one\ntwo \xff")
    assert inbox.read_reports() == ["compiling"] and inbox.read_reports() == []
    assert (inbox.status.doing, inbox.status.cell) == ("Lookahead", 2)
    assert inbox.read_output() == ["one"] and inbox.read_output() == []
    assert inbox.read_output(ended=True) == ["two \ufffd"]
