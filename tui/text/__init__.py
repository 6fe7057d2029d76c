"""Records as lines of text, for the Teletype and for plain output. No Textual here."""
