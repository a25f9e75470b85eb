"""Ranks plans by several criteria, after Veneziano, Meyer and Bisdorff (ROADEF 2010)."""
