"""What is known of the ground besides its people. A place goes with any layer."""
