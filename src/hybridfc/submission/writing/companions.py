"""What goes with a submission: the page to review it on, and a template of its metadata."""

from collections.abc import Mapping
from pathlib import Path

from hybridfc.report.review_page import Review, TargetReview, write_review_page
from hybridfc.submission.writing.draft import Draft
from hybridfc.submission.writing.earlier_files import track_record
from hybridfc.submission.writing.hub_form import HubForm
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.system.atomic import write_text
from hybridfc.targets.derived import RATE_CHANGE
from hybridfc.targets.rate_change import rate_change_chances

ASIDE = ".review"
OWN_SAMPLES = (
    "Samples are the model's own trajectories, moved by rank onto the submitted quantiles."
)
COPULA_SAMPLES = "Samples join the quantiles by a copula fitted to the model's past errors."


def write_companions(draft: Draft, out: Path, known: Mapping[str, str]) -> list[Path]:
    """Write the review page, and a metadata template unless there is one to keep."""
    folder = out
    if draft.is_in_hub(out):
        # Nothing but submissions may be committed to a model's folder.
        folder = out / ASIDE
        write_text(folder / ".gitignore", "*\n")
    written = [folder / f"fan-charts-{draft.stem}.html"]
    write_review_page(written[0], _review(draft, out))
    template = draft.form.metadata(known)
    if template is not None and not (folder / template.name).exists():
        written.append(folder / template.name)
        write_text(written[-1], template.text)
    return written


def sampling_note(methods: str, draft: Draft) -> dict[str, str]:
    """The metadata's fields on methods, which hubs ask to say how samples were made."""
    sampled = (each.outlook for each in draft.sections if "sample" in each.output_types)
    notes = [OWN_SAMPLES if each.has_own_samples else COPULA_SAMPLES for each in sampled]
    if not notes:
        return {"methods": methods}
    # The short field holds 200 characters.
    whole = " ".join([methods, *dict.fromkeys(notes)])
    return {"methods": f"{methods} {notes[0]}", "methods_long": whole}


def _review(draft: Draft, out: Path) -> Review:
    return Review(
        model_id=draft.model_id,
        round_id=draft.form.round_id,
        targets=[_target_review(draft, outlook) for outlook in draft.outlooks],
        doubts=[str(doubt) for doubt in draft.doubts],
        cautions=draft.cautions,
        contents=draft.contents,
        left_out=draft.left_out,
        record=track_record(draft.form, draft.outlooks, draft.model_id, out),
    )


def _target_review(draft: Draft, outlook: Outlook) -> TargetReview:
    forms = {s.form.target: s.form for s in draft.sections if s.outlook.target == outlook.target}
    chances = None
    if isinstance(form := forms.get(RATE_CHANGE), HubForm):
        people = form.population(outlook.snapshot)
        chances = rate_change_chances(outlook.forecast, outlook.snapshot, people)
    problems: dict[int, list[str]] = {}
    for doubt in (doubt for doubt in draft.doubts if doubt.target == outlook.target):
        for place in doubt.places:
            problems.setdefault(place, []).append(doubt.problem)
    return TargetReview(
        outlook.target,
        outlook.snapshot,
        outlook.forecast,
        outlook.earlier,
        outlook.peaks,
        chances,
        problems,
    )
