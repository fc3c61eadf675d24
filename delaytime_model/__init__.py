"""What is modelled, its files and records, the search, and support code. Users import `delaytime` instead."""

from delaytime_model import moved

moved.install()
