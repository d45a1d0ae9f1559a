"""Running a battery on a subject, under one correction."""
