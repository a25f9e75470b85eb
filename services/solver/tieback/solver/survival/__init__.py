"""Designs networks that survive any one failure: a search by repair, and a bound by cuts."""
