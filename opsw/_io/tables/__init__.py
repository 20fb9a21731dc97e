"""Tables in delimited text and in workbooks, whatever they are about."""
