"""From the elastic stress at a notch to the true stress and strain."""
