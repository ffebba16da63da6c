"""The lesson's page marks and draws as the notebook does, with no kernel."""

import lesson_page
import nbformat
import pytest

import pooltest as pt
from pooltest import lesson
from pooltest.lesson.quiz import hints_for

QUIZ = lesson.Quiz(0)
TEXT_BEFORE = "place => place.previousElementSibling.textContent"


@pytest.fixture
def opened(site, page):
    page.goto((site / "notebooks" / "08_lesson.html").as_uri())
    return page


def reply_to(page, exercise, text):
    page.get_by_label(f"Answer {exercise}").fill(text)
    page.keyboard.press("Enter")
    return page.inner_text(f"#exercise-{exercise} .reply")


def test_the_widgets_have_the_notebooks_settings(root):
    cells = nbformat.read(root / "notebooks" / "08_lesson.ipynb", 4).cells
    source = "\n".join(cell.source for cell in cells)
    data = lesson_page.lesson_data(0)
    setting = "budget={budget}, max_pool={max_pool}"
    assert f"PlanExplorer(four, {setting.format(**data['explorer'])})" in source
    assert f"GameBoard(lesson.Game(people, {setting.format(**data['game'])}," in source


@pytest.mark.browser
def test_each_answer_gets_the_notebooks_reply(opened):
    for exercise, right in QUIZ.answers().items():
        known = [hint.value for hint in hints_for(QUIZ, exercise, right)]
        for value in right, right * 1.004, right * 1.02, 999, 0, -1, *known:
            text = f"{value:.4g}"
            assert reply_to(opened, exercise, text) == QUIZ.check(exercise, float(text))
        assert reply_to(opened, exercise, " ") == QUIZ.check(exercise, None)
        assert reply_to(opened, exercise, "<b>1</b>").startswith(QUIZ.check(exercise, "one"))
    chance = QUIZ.answers()[4]
    for text in f"{chance:.1%}", f"{chance:.3f}".replace(".", ","):
        assert reply_to(opened, 4, text) == "Correct."


@pytest.mark.browser
def test_arithmetic_is_marked_by_its_value_and_is_never_run(opened):
    right = f"{QUIZ.answers()[4]:.4f}"
    for text in f"{right} * 21/21", f"1 − (1 − {right})", f"{right} × 2^3 ÷ 8", f"-2**2+4+{right}":
        assert reply_to(opened, 4, text) == "Correct."
    assert reply_to(opened, 4, "10/21") == "Correct."
    for text in "1/0", "(1", "2 3", "1 +", "Math.PI", "document.title = 1", "(" * 9999:
        assert reply_to(opened, 4, text).startswith(QUIZ.check(4, "one"))
    assert "arithmetic such as" in opened.inner_text("#exercise-4 .small")


@pytest.mark.browser
def test_an_answer_is_read_as_a_student_writes_it_or_what_was_not_read_is_named(opened):
    for text, value in ("1+3(1-0.198)", 3.406), ("=2.37", 2.37), ("(1+2)(3+4)", 21):
        assert reply_to(opened, 4, text) == QUIZ.check(4, value)
    for text in "47.6 percent", "47.6 per cent", "47.6 Percent", "47.6PER-CENT", "47.6 pct":
        assert reply_to(opened, 4, text) == "Correct."
    with_unit = reply_to(opened, 4, "3.41 tests")
    assert with_unit == QUIZ.check(4, 3.41) + " Only the number was read, and not “tests”."
    for text, named in (
        ("3 times 2", "“times”"),
        ("2p", "“p”"),
        ("constructor", "“constructor”"),
        ("1 + 2)", "“)”"),
        ("(1 +", "ends too soon"),
        ("1/2(3)", "follows a division"),
    ):
        assert named in reply_to(opened, 4, text)


@pytest.mark.browser
def test_answers_marks_and_sliders_outlast_a_reload_and_back_from_a_file(site, opened):
    reply_to(opened, 4, "10/21")
    wrong = reply_to(opened, 1, "999")
    opened.get_by_label("Answer 2").fill("1 +")
    opened.get_by_label("tests", exact=True).press("ArrowRight")
    opened.get_by_label("B: healthy").press("End")
    tree = opened.inner_text("#explorer .tree")

    def away_and_back():
        opened.goto((site / "index.html").as_uri())
        opened.go_back()

    for leave in opened.reload, away_and_back:
        leave()
        assert opened.get_by_label("Answer 4").input_value() == "10/21"
        assert opened.inner_text("#exercise-4 .reply.good") == "Correct."
        assert opened.inner_text("#exercise-1 .reply") == wrong
        assert opened.get_by_label("Answer 2").input_value() == "1 +"
        assert opened.inner_text("#exercise-2 .reply") == ""
        assert opened.get_by_label("tests", exact=True).input_value() == "3"
        assert opened.get_by_label("B: healthy").input_value() == "1"
        assert opened.inner_text("#explorer .tree") == tree


@pytest.mark.browser
def test_a_solution_shows_its_number_and_an_exercise_its_people(opened):
    for exercise, right in QUIZ.answers().items():
        solution = opened.locator("pre", has_text=f"# Solution {exercise}\n").text_content()
        assert reply_to(opened, exercise, solution.split()[-1]) == "Correct.", right
        before = opened.locator(f"#exercise-{exercise}").evaluate(TEXT_BEFORE)
        assert "healthy with chance" in before or before.startswith("p = "), exercise


@pytest.mark.browser
def test_the_sliders_redraw_the_best_plan(opened):
    utility, chances = QUIZ.people.utility[:4].tolist(), QUIZ.people.p_healthy[:4].tolist()

    def check(budget, max_pool):
        people = pt.Population(utility, chances, "ABCD")
        methods = pt.optimal_dynamic, pt.optimal_overlapping
        values = [method(people, budget, max_pool).expected_welfare() for method in methods]
        shown = opened.locator("#explorer [role=status] b").all_inner_texts()
        assert list(map(float, shown)) == pytest.approx(values, abs=0.005001)
        return opened.inner_text("#explorer .tree")

    trees = [check(2, 3)]
    opened.get_by_label("tests", exact=True).press("ArrowRight")
    trees.append(check(3, 3))
    opened.get_by_label("largest pool").press("Home")
    trees.append(check(3, 1))
    utility[0], chances[1] = 0, 1
    opened.get_by_label("A: utility").press("Home")
    opened.get_by_label("B: healthy").press("End")
    trees.append(check(3, 1))
    assert len(set(trees)) == 4 and "A" not in trees[3] and "+" not in trees[3]


@pytest.mark.browser
def test_the_lessons_game_is_played_on_the_lessons_people(opened):
    assert "<interactive" not in opened.inner_text("article")
    for person in 0, 1:
        opened.locator("#board .person").nth(person).click()
    assert opened.inner_text("#board .worth") == f"{QUIZ.people.pool_value([0, 1]):.2f}"
