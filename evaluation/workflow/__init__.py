"""The workflow's settings, plan, jobs and stores."""
