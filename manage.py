#!/usr/bin/env python
from creditweb.cli import main

if __name__ == "__main__":
    main()
