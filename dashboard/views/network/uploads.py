"""The files of the import in progress. They are kept here because the uploader forgets them on a page switch."""

import uuid
from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st

from dashboard import escape
from fave_core.model.edits import unused_name

# Each step of an import has its own files.
NETWORK = "import-uploads"
COUNTERS = "counter-uploads"
PASTED_NAME = "Pasted text"
# A folder of traffic matrices can hold thousands of files.
MAX_FILES_LISTED = 8


def _new_id() -> str:
    return uuid.uuid4().hex[:8]


class Upload(NamedTuple):
    id: str
    name: str
    content: bytes


@dataclass
class Uploads:
    """`key` lasts while there are files, so that answers stay when a file is added or replaced."""

    step: str
    files: list[Upload] = field(default_factory=list)
    key: str = field(default_factory=_new_id)
    uploader_key: str = field(default_factory=_new_id)
    paste_key: str = field(default_factory=_new_id)

    def take_from_uploader(self) -> None:
        """A file with the name of an earlier one is its corrected version, and replaces it."""
        added = [
            Upload(_new_id(), file.name, file.getvalue()) for file in st.session_state.get(self.uploader_key) or ()
        ]
        names = {file.name for file in added}
        self.files = [*(file for file in self.files if file.name not in names), *added]
        self.uploader_key = _new_id()  # A new key is the only way to empty the widget.

    def take_pasted_text(self) -> None:
        if (text := st.session_state.get(self.paste_key, "")).strip():
            name = unused_name(PASTED_NAME, {file.name for file in self.files})
            self.files = [*self.files, Upload(_new_id(), name, text.encode(errors="replace"))]
            self.paste_key = _new_id()

    def remove(self, unwanted: Upload) -> None:
        self.files = [file for file in self.files if file.id != unwanted.id]
        if not self.files:
            forget_uploads(self.step)


def forget_uploads(step: str = NETWORK) -> None:
    st.session_state.pop(step, None)


def uploads_of(step: str) -> Uploads:
    uploads: Uploads = st.session_state.setdefault(step, Uploads(step))
    return uploads


def ask_for_files(step: str, placeholder: str) -> Uploads:
    uploads = uploads_of(step)
    st.file_uploader(
        "Files",
        accept_multiple_files=True,
        label_visibility="collapsed",
        key=uploads.uploader_key,
        on_change=uploads.take_from_uploader,
    )
    _ask_for_text(uploads, placeholder)
    if uploads.files:
        _list_files(uploads)
    return uploads


def _ask_for_text(uploads: Uploads, placeholder: str) -> None:
    # A form, so that a click on the button sends the text with it.
    with (
        st.form(f"paste-{uploads.paste_key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_area(
            "Paste text",
            key=uploads.paste_key,
            height=68 if uploads.files else 160,
            placeholder=placeholder,
            label_visibility="collapsed",
        )
        st.form_submit_button("Add text", icon=":material/content_paste:", on_click=uploads.take_pasted_text)


def _list_files(uploads: Uploads) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        for file in uploads.files[:MAX_FILES_LISTED]:
            st.button(
                escape.markdown(file.name),
                key=f"remove-{file.id}",
                icon=":material/close:",
                help="Remove from this import",
                on_click=uploads.remove,
                args=(file,),
            )
        if len(uploads.files) > MAX_FILES_LISTED:
            st.caption(f"and {len(uploads.files) - MAX_FILES_LISTED:,} more", width="content")
        if len(uploads.files) > 1:
            st.button("Remove all", type="tertiary", on_click=forget_uploads, args=(uploads.step,))
