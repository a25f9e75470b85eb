import sys

from tieback.cli.main import main

sys.exit(main())
