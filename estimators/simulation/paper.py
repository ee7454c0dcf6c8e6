"""The figures that the paper prints, to set beside ours. Nothing in the simulation is computed from them."""

PAPER_FIGURES = {
    "mad": {
        "fixed": {"field": 303.6, "random": 294.3},
        "window": {"field": 135.2, "random": 133.7},
        "focal": {"field": 212.6, "random": 217.1},
        "focal_frozen": {"field": 215.5, "random": 219.5},
        "lambda": {"field": 16.5, "random": 15.5},
        "lambda_frozen": {"field": 18.8, "random": 17.5},
    },
    "time_deviation": {
        "fixed": {"field": 0.361, "random": 0.369},
        "window": {"field": 0.239, "random": 0.237},
        "focal": {"field": 0.199, "random": 0.197},
        "focal_frozen": {"field": 0.212, "random": 0.211},
        "lambda": {"field": 0.019, "random": 0.020},
        "lambda_frozen": {"field": 0.021, "random": 0.021},
    },
}
"""By measure, perimeter and kind of start. They are partial dependences with n and k averaged out, so both
kinds of start compare with our mean over all rounds."""
