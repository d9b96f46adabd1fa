"""Generated Python changes for the speed benchmark, and the one defect that its models report."""

from itertools import count, islice

from support.repos import repo_with_change

_SUBJECTS = ("invoice", "order", "refund", "shipment", "coupon", "payout", "basket", "voucher")
_HEADER = """import logging
from dataclasses import dataclass
from decimal import Decimal

log = logging.getLogger(__name__)
"""
_UNIT = '''

@dataclass(frozen=True)
class {kind}:
    reference: str
    customer_id: int
    amount: Decimal
    currency: str = "EUR"
    settled: bool = False


def load_{name}(connection, customer_id, limit={limit}):
    """The customer's newest {subject} records."""
    rows = connection.execute(
        "SELECT reference, amount, currency, settled FROM {subject}s WHERE customer_id = ? LIMIT ?",
        (customer_id, limit),
    )
    return [{kind}(row[0], customer_id, Decimal(row[1]), row[2], bool(row[3])) for row in rows]


def outstanding_{name}(records, rates):
    total = Decimal(0)
    for record in records:
        if record.settled:
            continue
        rate = rates.get(record.currency)
        if rate is None:
            raise ValueError(f"no rate for {{record.currency}} on {{record.reference}}")
        total += record.amount * rate
    return total.quantize(Decimal("0.01"))


def settle_{name}(client, records):
    failed = []
    for record in records:
        try:
            client.settle(record.reference, amount=str(record.amount), timeout={limit})
        except TimeoutError as error:
            log.warning("could not settle %s: %s", record.reference, error)
            failed.append(record)
    if failed:
        log.error("%d of %d {subject}s are still open", len(failed), len(records))
    return failed
'''
_DEFECTIVE = "    return sum(record.amount for record in records) / len(records)"
_EDITS = {"rates.get(": "rates.find(", "Decimal(0)": "Decimal()", "log.warning(": "log.info(", '"EUR"': '"USD"'}


def path_of(number):
    return f"shop/{_subject(number)}s/batch_{number}.py"


def marker_of(number):
    """Text that a prompt holds only if it shows the end of this file's code."""
    return f"def settle_{_subject(number)}_{number}("


def module(*numbers):
    """About 50 lines for one number, and 43 more for each further one."""
    return _HEADER + "".join(map(_unit, numbers))


def _subject(number):
    return _SUBJECTS[number % len(_SUBJECTS)]


def _unit(number):
    subject = _subject(number)
    name, kind = f"{subject}_{number}", f"{subject.title()}{number}"
    return _UNIT.format(subject=subject, name=name, kind=kind, limit=20 + number % 70)


_FIRST_FILE = f"{module(0)}\n\ndef mean_amount(records):\n{_DEFECTIVE}\n"
_LINE = _FIRST_FILE.count("\n")
DEFECT = {
    "group": "logic",
    "rule": "logic/boundary",
    "path": path_of(0),
    "line": _LINE,
    "end_line": _LINE,
    "severity": "high",
    "evidence": _DEFECTIVE.strip(),
    "title": "Division by zero when there are no records",
    "explanation": "A customer with no records makes len(records) zero, so this raises ZeroDivisionError.",
}


def pull_request(root, files):
    """A branch that adds this many files. The first holds `DEFECT`."""
    change = {path_of(number): module(number) for number in range(files)} | {path_of(0): _FIRST_FILE}
    return repo_with_change(root, change, {"README.md": "# Shop\n"})


def long_new_file(root):
    """A branch that adds one file of about 3,000 lines, which holds `DEFECT`."""
    units = -(-(3000 - _LINE) // _UNIT.count("\n"))
    text = _FIRST_FILE + "".join(map(_unit, range(1, units + 1)))
    return repo_with_change(root, {path_of(0): text}, {"README.md": "# Shop\n"})


def one_line_edited(text, number):
    """With an edit inside a function of this number's code."""
    head, marker, rest = text.partition(marker_of(number))
    return head + marker + rest.replace("log.warning(", "log.info(", 1)


def edited(text):
    for old, new in _EDITS.items():
        text = text.replace(old, new)
    return text


def large_change(root, lines, *, new, one_file):
    """A branch whose diff is about this many lines long: new code, or four one-line edits in every 43 lines."""
    units_per_file = 1 if new else 5
    sample = repo_with_change(root / "sample", *_sides([range(50)] if one_file else [range(units_per_file)], new))
    units = round(lines / diff_lines(sample) * (50 if one_file else units_per_file))
    numbers = count()
    sizes = [units] if one_file else [units_per_file] * round(units / units_per_file)
    return repo_with_change(root / "repo", *_sides([list(islice(numbers, size)) for size in sizes], new))


def _sides(files, new):
    before = {path_of(index): module(*numbers) for index, numbers in enumerate(files)}
    return (before, {}) if new else ({path: edited(text) for path, text in before.items()}, before)


def diff_lines(repo):
    return repo.git("diff", "main").count(b"\n")
