"""Input is UTF-8, and a byte that cannot be is taken as Latin-1. No Textual here."""

import codecs


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("latin-1"), error.end


OR_LATIN_1 = "labtty-latin-1"  # for the `errors` of any decoder
codecs.register_error(OR_LATIN_1, _as_latin_1)
