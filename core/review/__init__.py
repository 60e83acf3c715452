"""Finding what needs correcting: rules, lags, clocks and offsets."""
