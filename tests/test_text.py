import random

import pytest

from quorum_review.globs import matches
from quorum_review.text import decode_source, is_binary

COMMENTS = [
    ("gbk", "退款金额不能超过订单已经支付的金额"),
    ("gbk", "返回结果"),
    ("shift_jis", "ユーザーが見つかりません"),
    ("shift_jis", "表示する"),
    ("euc_jp", "注文の合計金額を計算します"),
    ("euc_kr", "사용자를 찾을 수 없습니다"),
    ("big5", "使用者不存在"),
    ("cp1251", "Пользователь не найден"),
    ("cp1252", "Größe prüfen, 25°C ±1 µs"),
    ("cp1252", "café"),
    *((form, "café 一") for form in ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
]


@pytest.mark.parametrize(("encoding", "comment"), COMMENTS)
def test_source_reads_the_same_in_any_encoding(encoding, comment):
    code = f"total = 1\r\n# {comment}\r\n"
    assert decode_source(code.encode(encoding)) == code
    assert not is_binary(code.encode(encoding))


def test_a_declared_code_page_beats_a_guess():
    code = "# -*- coding: cp1250 -*-\n# částka\n"
    assert decode_source(code.encode("cp1250")) == code


@pytest.mark.parametrize("name", ["utf-8", "utf-16", "hex", "rot13", "unicode_escape", "nonsense"])
def test_a_wrong_declaration_is_passed_over(name):
    assert decode_source(f"# coding: {name}\n# café\n".encode("cp1252")).endswith("# café\n")


def test_a_stray_byte_leaves_the_rest_of_utf8_whole():
    assert decode_source("# 退款\n# Noë Mônî-Seçsäbâ\n".encode().replace("ë".encode(), b"\xeb")).endswith(
        "退款\n# Noë Mônî-Seçsäbâ\n"
    )


def test_any_bytes_keep_their_lines():
    rng = random.Random(1)
    for _ in range(30):
        data = b"start of the file\n" + rng.randbytes(rng.randrange(200))
        assert decode_source(data).count("\n") == data.count(b"\n")


def test_one_nul_does_not_make_source_binary():
    assert not is_binary(b"const SEPARATOR = '\0'; // between the fields of a record\n")
    assert all(map(is_binary, [b"\x89PNG\0", bytes(100), b"\x01\0\x02\0" * 100, b"\xff\xfe" + bytes(100)]))


def test_an_extension_in_capitals_matches_its_glob():
    assert matches(("*.sql",), "db/ORDERS.SQL")
    assert not matches(("*.sql", "!ORDERS.SQL"), "db/ORDERS.SQL")
