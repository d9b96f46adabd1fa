"""Keeping each finding's thread in step with what has become of the finding."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from quorum_review.github.api.client import GitHubError
from quorum_review.github.comments import reply_text, write
from quorum_review.github.comments.conversation import Conversation, Thread
from quorum_review.github.comments.target import Target
from quorum_review.history.records import Record, digest


def needs_new_thread(record: Record, conversation: Conversation) -> bool:
    """Whether it is open in a thread that was resolved as fixed. Nobody looks there, nor can resolve it again."""
    thread = conversation.thread_of.get(record.id)
    if record.fate != "open" or record.awaits_reading:
        return False
    if thread and thread.resolved and thread.record.fixed:
        return True
    present = conversation.opening_comment(record)
    return any(d.lapsed and (d.thread, d.how) == (present, "resolved") for d in record.dismissals)


def mark_threads(target: Target, conversation: Conversation, records: Sequence[Record]) -> set[str]:
    """Returns the ids of the findings whose threads now say that they are fixed or withdrawn.

    The summary says the same, so a failure here fails nothing, and the next run tries again.
    """
    threads = conversation.thread_of
    marked = {key: thread.record for key, thread in threads.items()}
    with suppress(GitHubError):
        for record in records:
            if (thread := threads.get(record.id)) and _is_out_of_date(thread, record):
                write.mark_thread(target, thread, record)
                marked[record.id] = record
    return {r.id for r in records if r.is_settled and r.id in marked and marked[r.id].is_settled}


def _is_out_of_date(thread: Thread, record: Record) -> bool:
    """The marker says what a click on the thread was about, should the summary be lost."""

    def shown(record: Record) -> object:
        judged = (d for d in record.dismissals if d.lapsed or (d.how == "resolved" and not d.surroundings))
        clicks = [(click.thread, click.how, click.by, click.lapsed) for click in judged]
        surroundings = thread.record.stood_in and (record.surroundings or record.stood_in)  # the oldest have neither
        code = None if record.fixed else (record.code, surroundings, clicks)
        return record.fixed, record.retired, record.withdrawn, code

    # Without its mark, a thread that was resolved as fixed would pass for a dismissal.
    is_final = thread.record.withdrawn or (thread.resolved and thread.record.fixed)
    return not is_final and shown(record) != shown(thread.record)


def resolve_settled(
    target: Target, conversation: Conversation, records: Sequence[Record], settled: Collection[str]
) -> tuple[list[Record], bool]:
    """Resolve the threads of the `settled` findings, but none that a person has reopened.

    Returns the records with that noted, and whether the token lacks the permission.
    """
    threads = conversation.thread_of
    due = [threads[r.id] for r in records if r.id in settled and not (r.was_resolved or threads[r.id].resolved)]
    done, is_forbidden = write.resolve_threads(target, due)
    left = {thread.record.id for thread in due} - done
    return [r.updated(was_resolved=r.id in settled and r.id not in left) for r in records], is_forbidden


def tell_reopened(
    target: Target, conversation: Conversation, records: Sequence[Record], landed: Mapping[str, str]
) -> None:
    """Reply once in each thread whose finding is open again. `landed` has the URLs of this run's comments."""
    with suppress(GitHubError):
        for record in records:
            thread = conversation.opening_comment(record)
            if not thread or record.fate != "open" or record.awaits_reading:
                continue
            lapsed = [(d.how, d.by, d.code) for d in record.dismissals if d.lapsed and d.thread == thread]
            key = digest(repr((record.id, thread, lapsed)), 12)
            if (lapsed or record.id in landed) and key.encode() not in conversation.notes:
                write.post_note(target, reply_text.open_again(target.header.commit, landed.get(record.id)), thread, key)
