"""Facts as sentences, outside the mathematics. The species' names are the user's text, never markup."""
