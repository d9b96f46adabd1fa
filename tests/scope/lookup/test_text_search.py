import random

from quorum_review.scope.lookup.text_store import matcher_of


def test_it_agrees_with_looking_for_each_word_in_turn():
    chance = random.Random(0)

    def text(most):
        return bytes(chance.choices(b"ab.(\n", k=chance.randint(0, most)))

    for _ in range(400):
        words = [text(3) + b"ab" + text(2) for _ in range(chance.randint(1, 6))]
        holds = matcher_of(words)
        for data in (text(25) for _ in range(10)):
            assert holds(data) == any(word in data for word in words), (words, data)
