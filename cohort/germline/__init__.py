"""What every germline format shares: from blocks of a file to the calls of a whole cohort."""
