"""The book's own studies, on simulated surveys and on other people's real ones."""
