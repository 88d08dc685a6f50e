from boolchaos.report.dag import lay_out


def test_the_dag_runs_left_to_right_without_implied_links():
    drawing = lay_out({"a": set(), "b": {"a"}, "c": {"a"}, "d": {"a", "b", "c"}})
    a, b, c, d = (drawing.boxes[rule] for rule in "abcd")
    assert set(drawing.links) == {(a, b), (a, c), (b, d), (c, d)}
    assert a.x + a.width < b.x == c.x < d.x
    assert abs(b.y - c.y) >= b.height


def test_a_long_link_passes_beside_the_boxes_in_its_way():
    drawing = lay_out({"a": set(), "b": {"a"}, "c": {"b"}, "d": {"a"}, "e": {"c", "d"}})
    (lane,), c = drawing.lanes, drawing.boxes["c"]
    assert {(drawing.boxes["d"], lane), (lane, drawing.boxes["e"])} <= set(drawing.links)
    assert lane.x == c.x
    assert abs(lane.y - c.y) >= c.height
