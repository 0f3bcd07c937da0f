"""Rivers, turbines and the daily dispatch of plants."""
