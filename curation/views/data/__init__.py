"""The Data tab: taking the result out, and bringing more data in."""
