"""What a solve has to say, as typed values, and the words for each."""
