"""One module for each paper: which inputs and which estimator give each printed number."""
