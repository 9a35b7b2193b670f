"""Case files: text → tables (`text`), checked keys (`schema`), properties (`values`), model (`reader`)."""
