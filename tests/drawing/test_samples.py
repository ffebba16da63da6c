from pooltest.drawing.samples import Samples, notes_on


def test_a_title_gives_the_count_and_a_note_says_who_differs():
    samples = Samples(lettered=True)
    assert samples.of({"a": 1000, "b": 1000}) == "1,000 instances" and not samples.notes
    assert samples.of({"a": 30, "ppo:4": 300, "b": 30}) == "30 to 300 instances"
    assert samples.along({"a": {2: 40, 3: 40, 5: 640}}, "budget") == "40 to 640 instances"
    assert samples.notes == [
        "Instances in (b): 300 for PPO 4; 30 for the rest.",
        "Instances in (c): 40 (640 at B=5).",
    ]


def test_panels_that_are_alike_share_a_note():
    assert notes_on([{"a": 5}, {"a": 5}]) == ["Instances: 5."]
    assert notes_on([{"a": 5}, {"a": 6}]) == ["Instances in (a): 5.", "Instances in (b): 6."]
