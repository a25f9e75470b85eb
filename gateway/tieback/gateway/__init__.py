"""The public service: jobs, and the pipeline of calls that runs each."""
