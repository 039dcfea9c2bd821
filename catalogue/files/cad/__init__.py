"""Files for CAD, CAM and flow programs."""
