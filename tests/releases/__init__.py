"""What a release promised, read off the installed product in the same way when recording and when testing."""
