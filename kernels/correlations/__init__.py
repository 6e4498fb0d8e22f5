"""Heat transfer, friction and cost relations that several kinds of equipment share."""
