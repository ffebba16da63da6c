from xml.etree import ElementTree

from pooltest.drawing.svg import Branch, Entry, Tree, draw_list, draw_tree


def heights(picture):
    texts = ElementTree.fromstring(picture).findall("{*}text")
    return {text.text: int(text.get("y")) for text in texts}


def test_a_node_with_three_branches_stands_beside_the_middle_one():
    branches = [Branch(f"reads {count}", "red", Tree(f"leaf {count}")) for count in range(3)]
    y = heights(draw_tree("title", Tree("root", branches)))
    assert y["title"] < y["reads 0"] < y["leaf 0"] < y["leaf 1"] < y["leaf 2"]
    assert y["root"] == y["leaf 1"]


def test_a_list_has_notes_beside_it_and_a_footer_below():
    y = heights(draw_list("title", [Entry("one", "first"), Entry("two", "second")], "more"))
    assert y["one"] == y["first"] < y["two"] == y["second"] < y["more"]
