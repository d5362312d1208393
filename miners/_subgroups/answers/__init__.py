"""The one `answer` of all three searches, and its forms: text, a page, a table and SQL."""
