"""The study: checked once, immutable, written as TOML and put into the user's own words."""
