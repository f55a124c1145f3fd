"""The ways of answering one design. `order` lists them; the other modules hold them by subject."""
