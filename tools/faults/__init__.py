"""Kills a server again and again amid writes, and checks what it kept."""
