"""The teaching pages on a 1280 × 720 projector."""

PROJECTOR = (1280, 720)


def test_a_lesson_can_be_sent_and_the_labs_result_is_in_sight(visit, without_data):
    teacher = visit(without_data, "how_it_works", size=PROJECTOR)
    teacher.slide("Sender effect", "ArrowRight", 4)
    assert "sender=0.7" in teacher.page.url
    student = visit(without_data, teacher.page.url, size=PROJECTOR)
    assert student.drawn("matrix_of_gifts") == teacher.drawn("matrix_of_gifts")

    teacher.go("Simulation lab").type("Replicates", "10").click("Run the study")
    teacher.main.evaluate("page => page.scrollTo(0, 0)")
    box = teacher.figure("coverage").bounding_box()
    assert box["y"] + box["height"] <= PROJECTOR[1]
    assert {"Plain Poisson", "Guarded"} <= set(
        teacher.figure("coverage").locator(".legendtext").all_text_contents()
    )
