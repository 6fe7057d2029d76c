"""Tables in text. `plain_table` leads: `locating` finds one, `parsing` reads its numbers, `sheet` heads its columns."""
