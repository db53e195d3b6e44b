import random

from gkp_grammar.parsing.offsets import Offsets


def test_offsets_behave_like_a_list_whose_tail_is_moved():
    rng = random.Random(0)
    expected = list(range(0, 100, 10))
    offsets = Offsets(expected)
    for _ in range(500):
        start = rng.randint(0, len(expected))
        stop = min(start + rng.randint(0, 2), len(expected))
        new, shift = rng.sample(range(100), rng.randint(0, 2)), rng.randint(-2, 2)
        offsets.splice(slice(start, stop), new, shift)
        expected[start:] = new + [value + shift for value in expected[stop:]]
        assert list(offsets) == expected
        assert [offsets[index] for index in range(-len(expected), len(expected))] == expected * 2
        assert offsets[start - 2 : stop + 2] == expected[start - 2 : stop + 2]


def test_counting_on_both_sides_of_an_edit():
    offsets = Offsets([0, 2, 3, 5])
    offsets.splice(slice(2, 2), [], 2)
    assert [offsets.count_up_to(value) for value in range(-1, 9)] == [0, 1, 1, 2, 2, 2, 3, 3, 4, 4]
