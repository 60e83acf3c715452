"""Recording: links to instruments, a listener for each, and the recorder that hands their lines to a sink."""
