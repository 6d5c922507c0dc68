"""The published figures: their settings, their work, and the claims that each can check."""
