"""A fit as a workbook, in which a reviewer can check the result without Aforo."""
