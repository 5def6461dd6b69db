"""From a study file to a frozen, typed `Study`."""
