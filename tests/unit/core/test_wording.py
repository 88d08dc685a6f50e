from boolchaos.core.wording import name_nodes


def test_nodes_are_named_in_ranges():
    assert name_nodes([3]) == "node 3"
    assert name_nodes([9, 1, 2, 3, 4, 2]) == "nodes 1–4, 9"
    assert name_nodes([1, 3, 5, 6, 7], max_ranges=2) == "nodes 1, 3 and 3 more"
