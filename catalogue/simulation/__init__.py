"""What a simulator needs: all four quadrants, and a propeller that is held in memory."""
