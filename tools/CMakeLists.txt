# The programs for users. text/ is added from the top, because the benchmark needs it too.
