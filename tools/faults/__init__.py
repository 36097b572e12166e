"""Crash tests: a server is killed again and again amid writes, and what it kept is checked."""
