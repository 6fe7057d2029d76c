"""The terminal at the far end: what it can show, what it sends, and how little it can be sent."""
